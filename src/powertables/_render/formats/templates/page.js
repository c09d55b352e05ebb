for (const table of document.querySelectorAll("table")) {
  const box = table.parentElement;
  const headings = table.tHead.rows[table.tHead.rows.length - 1];
  const rows = [headings, ...table.tBodies[0].rows];
  for (const cell of table.querySelectorAll("tbody .text")) {
    cell.classList.toggle("long", cell.textContent.length > 45);
  }

  // Row labels stay in view too, unless they would cover most of a narrow screen.
  const pin = () => {
    const widths = [...headings.cells].slice(0, table.dataset.labels).map((cell) => cell.getBoundingClientRect().width);
    const total = widths.reduce((a, b) => a + b, 0);
    const fits = total < 0.55 * box.clientWidth;
    box.style.setProperty("--pinned", `${fits ? total : 0}px`);
    for (const row of rows) {
      let left = 0;
      widths.forEach((width, index) => {
        row.cells[index].classList.toggle("pinned", fits);
        row.cells[index].style.left = `${left}px`;
        left += width;
      });
    }
  };
  new ResizeObserver(pin).observe(box);

  // A column that slides under the labels loses its first digits and shows wrong figures, so it is blanked.
  let covered = [];
  box.addEventListener("scroll", () => {
    const edge = box.getBoundingClientRect().left + parseFloat(box.style.getPropertyValue("--pinned"));
    const index = [...headings.cells].findIndex((cell) => {
      const { left, right } = cell.getBoundingClientRect();
      return !cell.matches(".pinned, .text") && left + 8 < edge && edge < right;
    });
    covered.forEach((cell) => cell.classList.remove("covered"));
    covered = index < 0 ? [] : rows.map((row) => row.cells[index]);
    covered.forEach((cell) => cell.classList.add("covered"));
  });

  let lit = [];
  const highlight = (cell) => {
    lit.forEach((each) => each.classList.remove("cross", "here"));
    lit = cell ? [...cell.parentElement.cells, ...rows.map((row) => row.cells[cell.cellIndex])] : [];
    lit.forEach((each) => each.classList.add(each === cell ? "here" : "cross"));
  };
  table.addEventListener("pointerover", (event) => highlight(event.target.closest("tbody td, tbody th")));
  table.addEventListener("mouseleave", () => highlight(null));
}
