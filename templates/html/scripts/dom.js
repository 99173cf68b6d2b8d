// Builds elements. Text only ever goes in as text nodes, so nothing of the project's is parsed as markup.

function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) setAttribute(node, name, value);
  node.append(...children.filter(Boolean));
  return node;
}

function setAttribute(node, name, value) {
  if (value === null || value === undefined) node.removeAttribute(name);
  else node.setAttribute(name, value);
}

/** What a message quotes in backticks is code. */
function prose(text) {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element("code", {}, part) : part));
}

/** A long dotted name wraps between its words. */
function breakable(name) {
  return name.split(/(?=[._])/).flatMap((part) => [element("wbr"), part]).slice(1);
}

const formatNumber = new Intl.NumberFormat("en-US").format;

function counted(number, noun, plural = `${noun}s`) {
  return `${formatNumber(number)} ${number === 1 ? noun : plural}`;
}

/** Says how much the filters of a view let through. */
function showTally(view, shown, total, ...noun) {
  const all = counted(total, ...noun);
  view.querySelector("output").textContent = shown === total ? all : `${formatNumber(shown)} of ${all}`;
}

/** Shows `items` a page at a time. `add` shows one and returns its element. */
function paginate(items, pageSize, button, add, atFirst = pageSize) {
  let shown = 0;
  const addPage = (size) => {
    const added = items.slice(shown, shown + size).map(add);
    shown += added.length;
    button.hidden = shown === items.length;
    button.textContent = `Show more (${formatNumber(items.length - shown)} left)`;
    return added[0];
  };
  button.onclick = () => {
    // The focus moves to the new page, or the keyboard would have to walk back to it.
    const first = addPage(pageSize);
    const target = first.querySelector("a, button, summary") ?? first;
    if (target === first) first.tabIndex = -1;
    target.focus();
  };
  addPage(atFirst);
}

/** Runs `draw`, which replaces elements, and gives the focus to the one with the same `data-key`. */
function keepingFocus(container, draw) {
  const key = container.contains(document.activeElement) ? document.activeElement.dataset.key : undefined;
  draw();
  if (key === undefined) return;
  [...container.querySelectorAll("[data-key]")].find((node) => node.dataset.key === key)?.focus();
}

/** Makes a list or a grid one stop of the Tab key. `rows()` gives the controls of each row, by column. */
function enableArrowKeys(container, rows) {
  const moves = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  container.addEventListener("keydown", (event) => {
    if (!(event.key in moves) || event.altKey || event.ctrlKey || event.metaKey) return;
    const grid = rows();
    let row = grid.findIndex((controls) => controls.includes(event.target));
    if (row < 0) return;
    let column = grid[row].indexOf(event.target);
    const [down, right] = moves[event.key];
    do {
      row += down;
      column += right;
    } while (grid[row]?.[column] === null);
    grid[row]?.[column]?.focus();
    event.preventDefault();
  });
  container.addEventListener("focusin", ({ target }) => {
    if (target.tabIndex >= 0 || !target.hasAttribute("tabindex")) return;
    for (const stop of container.querySelectorAll('[tabindex="0"]')) stop.tabIndex = -1;
    target.tabIndex = 0;
  });
}

/** Chooses where the Tab key enters such a list, unless it has a stop already. */
function offerTabStop(container) {
  if (container.querySelector('[tabindex="0"]')) return;
  const stop = container.querySelector("[aria-current]") ?? container.querySelector('[tabindex="-1"]');
  if (stop) stop.tabIndex = 0;
}
