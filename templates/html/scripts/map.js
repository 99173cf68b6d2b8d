// The map of modules and libraries. A closed folder sums its modules, so a large project still fits a screen.

const MAP_ROWS_AT_FIRST = 40;
const MAP_ROWS_PER_PAGE = 150;
const MAP_ROOMY_COLUMNS = 9; // up to this many, the names fit without being turned
const HEAT_STEPS = [1, 5, 20, 100];

function addToCell(cells, library, { calls = 0, findings = 0, level }) {
  if (!cells.has(library)) cells.set(library, { calls: 0, findings: 0, level });
  const cell = cells.get(library);
  cell.calls += calls;
  cell.findings += findings;
  cell.level = worstLevel(cell.level, level);
}

/** Every module, with a cell for each library that it imports, calls or has a finding about. */
function mapModules() {
  const { modules, owners, calls } = loadData();
  const rows = new Map([...modules].map(([path, name]) => [path, { path, name, cells: new Map() }]));
  const add = (path, library, amounts) => rows.has(path) && addToCell(rows.get(path).cells, library, amounts);
  for (const [library, { files }] of owners) for (const path of files) add(path, library, {});
  for (const { path, library } of calls) add(path, library, { calls: 1 });
  for (const { path, library, level } of loadFindings()) if (library) add(path, library, { findings: 1, level });
  return [...rows.values()];
}

function sumCells(rows) {
  const cells = new Map();
  for (const row of rows) for (const [library, cell] of row.cells) addToCell(cells, library, cell);
  return cells;
}

function hasFindings(row) {
  return [...row.cells.values()].some((cell) => cell.findings);
}

/** The rows directly in `folder`: its modules, then its folders. A folder with one row gives way to that row. */
function mapTree(modules, folder = "") {
  const groups = new Map();
  for (const module of modules) {
    const inner = module.path.slice(0, module.path.indexOf("/", folder.length) + 1);
    if (!groups.has(inner)) groups.set(inner, []);
    groups.get(inner).push(module);
  }
  return [...groups.keys()].sort().flatMap((path) => {
    if (!path) return groups.get(path);
    const children = mapTree(groups.get(path), path);
    return children.length === 1 ? children : [{ path, name: path, children, cells: sumCells(children) }];
  });
}

/** Opens folders while the rows fit: those with findings first, then the shallow ones. */
function foldersToOpen(tree) {
  const open = new Set();
  const waiting = tree.filter((row) => row.children);
  let rows = tree.length;
  while (waiting.length) {
    const [folder] = waiting.splice(Math.max(waiting.findIndex(hasFindings), 0), 1);
    if (rows > 1 && rows + folder.children.length > MAP_ROWS_AT_FIRST) continue;
    open.add(folder.path);
    rows += folder.children.length;
    waiting.push(...folder.children.filter((row) => row.children));
  }
  return open;
}

function visibleRows(tree, open, depth = 0) {
  return tree.flatMap((row) => [
    { ...row, depth, isOpen: open.has(row.path) },
    ...(open.has(row.path) ? visibleRows(row.children, open, depth + 1) : []),
  ]);
}

function mapCell(row, library) {
  const cell = row.cells.get(library);
  if (!cell || row.isOpen) return element("td");
  const heat = HEAT_STEPS.filter((step) => cell.calls >= step).length;
  const findings = cell.findings ? `, ${counted(cell.findings, "finding")}` : "";
  const description = `${library} in ${row.name}: ${counted(cell.calls, "call")}${findings}`;
  const attributes = {
    class: `cell ${cell.findings ? `flagged ${cell.level}` : `heat-${heat}`}`,
    href: address(cell.findings ? "findings" : "calls", { library, path: row.path }),
    title: description,
    "aria-label": description,
    tabindex: -1,
  };
  return element("td", {}, element("a", attributes, cell.calls ? formatNumber(cell.calls) : "·"));
}

function mapRow(row, columns) {
  const attributes = { title: row.path, tabindex: -1, "data-key": row.path };
  const label = row.children
    ? element("button", { ...attributes, type: "button", "aria-expanded": row.isOpen }, row.name)
    : element("a", { ...attributes, href: address("calls", { path: row.path }) }, row.name);
  return element(
    "tr",
    { class: row.isOpen ? "open" : null },
    element("th", { scope: "row", style: `--depth: ${row.depth}` }, label),
    ...columns.map((library) => mapCell(row, library)),
  );
}

function mapHeading(columns) {
  const link = (library) =>
    element("a", { href: address("calls", { library }), title: library, tabindex: -1 }, library);
  const corner = element("th", { scope: "col", class: "caption" }, "Module");
  const headings = columns.map((library) => element("th", { scope: "col" }, link(library)));
  return element("thead", {}, element("tr", {}, corner, ...headings));
}

/** Whatever has a finding, then the other libraries. */
function mapColumns(modules, withStdlib) {
  const { owners } = loadData();
  const kinds = withStdlib ? ["third-party", "stdlib"] : ["third-party"];
  const cells = sumCells(modules);
  const libraries = rankedOwners([...cells].map(([library, { calls }]) => [library, calls])).map(([name]) => name);
  return [
    ...libraries.filter((library) => cells.get(library).findings),
    ...libraries.filter((library) => !cells.get(library).findings && kinds.includes(owners.get(library).kind)),
  ];
}

function mapView(view) {
  const everyModule = mapModules();
  const table = view.querySelector("table");
  const controls = (row) => [...row.cells].map((cell) => cell.querySelector("a, button"));
  enableArrowKeys(table, () => [...table.rows].map(controls));
  let drawnFor;
  let tree, open, columns;

  function draw(rowsAtFirst) {
    const body = element("tbody");
    const add = (row) => body.appendChild(mapRow(row, columns));
    paginate(visibleRows(tree, open), MAP_ROWS_PER_PAGE, view.querySelector(".more"), add, rowsAtFirst);
    const nothing = element("caption", { class: "empty" }, "No module here uses such a library.");
    keepingFocus(table, () => table.replaceChildren(...(tree.length ? [mapHeading(columns), body] : [nothing])));
    table.classList.toggle("roomy", columns.length <= MAP_ROOMY_COLUMNS);
    table.style.setProperty("--columns", columns.length);
    offerTabStop(table);
  }

  table.addEventListener("click", ({ target }) => {
    if (!target.matches("button")) return;
    if (!open.delete(target.dataset.key)) open.add(target.dataset.key);
    draw(target.closest("tr").rowIndex + MAP_ROWS_PER_PAGE);
  });

  return (filters) => {
    // Back from a cell's calls, the same folders are still open.
    if (drawnFor === address(view.id, filters)) return;
    drawnFor = address(view.id, filters);
    const found = searchFor(filters.search, ({ name, path }) => `${name} ${path}`);
    const matching = everyModule.filter((module) => found(module) && (!filters.flagged || hasFindings(module)));
    columns = mapColumns(matching, filters.stdlib);
    const modules = matching.filter(({ cells }) => columns.some((library) => cells.has(library)));
    tree = mapTree(modules);
    open = foldersToOpen(tree);
    draw();
    showTally(view, modules.length, everyModule.length, "module");
  };
}
