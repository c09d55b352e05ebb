usage:
  mandatory-flags:
    desc: The rules call this repository's library, so run the workflow in a clone of it.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: false
