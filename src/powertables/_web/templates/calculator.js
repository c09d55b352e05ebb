// The server writes every page whole. This asks for the next one as you type, and swaps in what has changed.
const byId = (id) => document.getElementById(id);
const PAUSE = 120, NEW_HISTORY_ENTRY = 1200, SLOW = 250;
let pending, typing, lastEntry = 0;

function say(text, isSettled) {
  byId("status").textContent = text;
  byId("status").classList.toggle("settled", isSettled);
}

function settle() {
  if (byId("copy")) byId("copy").hidden = !navigator.clipboard;
  const first = document.querySelector("dl#headline > div");
  say(first ? [...first.children].map((part) => part.textContent).join(": ") : byId("headline")?.textContent ?? "", true);
}

function address() {
  const query = new URLSearchParams();
  for (const [name, value] of new FormData(byId("question"))) {
    if (value.trim() && !byId(`field-${name}`)?.readOnly) query.append(name, value);
  }
  return `/?${query}`;
}

function updateFields(page) {
  for (const field of byId("question").querySelectorAll(".field [name]")) {
    const fresh = page.getElementById(field.id), error = page.getElementById(`error-${field.name}`).textContent;
    byId(`error-${field.name}`).textContent = error;
    field.setAttribute("aria-invalid", Boolean(error));
    if (error && field.closest("details")) field.closest("details").open = true;
    if (fresh.readOnly) {
      if (!field.readOnly) field.dataset.typed = field.value;
      field.readOnly = true;
      field.value = fresh.value;
    }
  }
}

async function show(url, { isWhole = false, remembers = true } = {}) {
  clearTimeout(typing);
  pending?.abort();
  const own = (pending = new AbortController()), start = Date.now();
  if (remembers) {
    history[isWhole || start - lastEntry > NEW_HISTORY_ENTRY ? "pushState" : "replaceState"](null, "", url);
    lastEntry = isWhole ? 0 : start;
  }
  const clock = setInterval(() => {
    byId("answer").setAttribute("aria-busy", true);
    say(`Working… ${Math.floor((Date.now() - start) / 1000)} s`, false);
  }, SLOW);
  try {
    const text = await (await fetch(url, { signal: own.signal })).text();
    const page = new DOMParser().parseFromString(text, "text/html");
    if (!page.getElementById("answer")) return fail(text);
    if (isWhole) {
      byId("test").value = page.getElementById("test").value;
      document.title = page.title;
    } else updateFields(page);
    const id = isWhole ? "work" : "answer";
    byId(id).replaceWith(page.getElementById(id));
    settle();
  } catch (error) {
    if (!own.signal.aborted) fail("The calculator has stopped. Start powertables serve again.");
  } finally {
    clearInterval(clock);
  }
}

// An answer to an earlier question must not stand beside the new one.
function fail(text) {
  byId("answer").replaceChildren(text);
  byId("answer").removeAttribute("aria-busy");
  say(text, false);
}

// The last answer becomes an input, except that a target and a level go back to what they were.
function unlock() {
  for (const field of byId("question").querySelectorAll("[readonly]")) {
    field.readOnly = false;
    if (field.name === "power") field.value = field.dataset.typed || "0.8";
    if (field.name === "alpha") field.value = field.dataset.typed || "";
  }
}

document.addEventListener("input", ({ target }) => {
  if (target.id === "test") return show(`/?test=${target.value}`, { isWhole: true });
  if (target.name === "unknown") unlock();
  pending?.abort();
  clearTimeout(typing);
  typing = setTimeout(() => show(address()), PAUSE);
});
document.addEventListener("submit", (event) => {
  event.preventDefault();
  show(address());
});
document.addEventListener("click", async (event) => {
  if (event.target.id === "copy") {
    await navigator.clipboard.writeText(byId("sentence").innerText);
    event.target.textContent = "Copied";
  } else if (event.target.id === "compare") {
    event.preventDefault();
    lastEntry = 0;
    await show(event.target.getAttribute("href"));
    byId("methods")?.focus();
  }
});
addEventListener("popstate", () => show(location.href, { isWhole: true, remembers: false }));
settle();
