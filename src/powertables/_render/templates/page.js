for (const table of document.querySelectorAll("table")) {
  const headings = table.tHead.rows[table.tHead.rows.length - 1];
  const rows = [headings, ...table.tBodies[0].rows];
  for (const cell of table.querySelectorAll("tbody .text")) {
    cell.classList.toggle("long", cell.textContent.length > 45);
  }

  // Row labels stay in view too, unless they would cover most of a narrow screen.
  const pin = () => {
    const widths = [...headings.cells].slice(0, table.dataset.labels).map((cell) => cell.getBoundingClientRect().width);
    const fits = widths.reduce((a, b) => a + b, 0) < 0.55 * table.parentElement.clientWidth;
    for (const row of rows) {
      let left = 0;
      widths.forEach((width, index) => {
        row.cells[index].classList.toggle("pinned", fits);
        row.cells[index].style.left = `${left}px`;
        left += width;
      });
    }
  };
  new ResizeObserver(pin).observe(table.parentElement);

  let lit = [];
  const highlight = (cell) => {
    lit.forEach((each) => each.classList.remove("cross", "here"));
    lit = cell ? [...cell.parentElement.cells, ...rows.map((row) => row.cells[cell.cellIndex])] : [];
    lit.forEach((each) => each.classList.add(each === cell ? "here" : "cross"));
  };
  table.addEventListener("pointerover", (event) => highlight(event.target.closest("tbody td, tbody th")));
  table.addEventListener("mouseleave", () => highlight(null));
}
