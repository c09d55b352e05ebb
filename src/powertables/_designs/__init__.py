"""The statistical designs and the solver that they share."""
