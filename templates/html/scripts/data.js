// Unpacks what `html_data.py` and `html_calls.py` pack, the first time that a view needs it.

function once(make) {
  let value;
  return () => (value ??= make());
}

const ROW_LENGTH = 8;

/** A view of one row of a file's record. Most calls are only ever counted, so their text is made on demand. */
class Call {
  constructor(file, number) {
    this.file = file;
    this.number = number;
    this.path = file.path;
    const [library, symbol, reason, , confidence] = this.answer;
    this.library = file.strings[library];
    this.symbol = file.strings[symbol];
    this.reason = file.strings[reason];
    this.confidence = confidence;
  }

  get row() {
    const [line, column, source, markStart, markLength, scope, , chain] =
      this.file.rows.slice(this.number * ROW_LENGTH, (this.number + 1) * ROW_LENGTH);
    return { line, column, source, markStart, markLength, scope, chain };
  }

  get answer() {
    return this.file.answers[this.file.rows[this.number * ROW_LENGTH + 6]];
  }

  get remarks() {
    const [, , , remarks] = this.answer;
    return this.file.strings[remarks];
  }

  get place() {
    const cell = this.file.cells[this.number];
    return `${this.path}${cell ? `:cell ${cell}` : ""}:${this.row.line}`;
  }

  get position() {
    return `${this.place}:${this.row.column}`;
  }

  get scope() {
    const name = this.file.strings[this.row.scope];
    return name === "" || name.startsWith(".") ? this.file.module + name : name;
  }

  get source() {
    return this.file.strings[this.row.source];
  }

  /** The source before the call, the call, and what follows it. */
  get excerpt() {
    const { markStart, markLength } = this.row;
    const points = [...this.source];
    return [[0, markStart], [markStart, markStart + markLength], [markStart + markLength]].map((range) =>
      points.slice(...range).join(""),
    );
  }

  /** The place and the note of each step. */
  get steps() {
    const { chains, steps, strings } = this.file;
    return chains[this.row.chain].map((step) => {
      const [file, line, note] = steps[step];
      return [(strings[file] || this.path) + (line ? `:${line}` : ""), strings[note]];
    });
  }

  /** Of the worst finding that starts where it does. */
  get level() {
    return loadLevels().get(this.position);
  }
}

const loadData = once(() => {
  const lines = document.getElementById("data").textContent.trim().split("\n");
  const [project, ...files] = lines.map((line) => JSON.parse(line));
  const owners = new Map(project.owners.map(([name, kind, files]) => [name, { kind, files }]));
  const calls = [];
  for (const file of files) {
    for (let number = 0; number < file.rows.length / ROW_LENGTH; number++) calls.push(new Call(file, number));
  }
  for (const { library } of calls) if (!owners.has(library)) owners.set(library, { kind: "third-party", files: [] });
  const modules = new Map(files.map((file) => [file.path, file.module]));
  return { kindTitles: project.kinds, reasons: project.reasons, modules, owners, calls };
});

function readCause(node, rule) {
  const text = (selector) => node.firstElementChild.querySelector(selector).textContent;
  const { level } = node.dataset;
  const cause = { node, rule, level, title: text(".title"), extent: text(".count"), startsOpen: node.open };
  cause.places = [...node.querySelectorAll(":scope > .finding")].map((place) => {
    const [path, library] = [place.getAttribute("data-path"), place.getAttribute("data-library")];
    return { node: place, cause, level, path, library };
  });
  return cause;
}

/** The rules with their causes and places. They are read from the page, which holds them anyway. */
const loadRules = once(() =>
  [...document.querySelectorAll(".rule")].map((node) => {
    const read = (selector) => [...node.querySelectorAll(selector)].map((cause) => readCause(cause, node.dataset.rule));
    return { node, causes: read(":scope > .cause:not(.undecided)"), undecided: read(":scope > .undecided") };
  }),
);

const loadFindings = once(() => loadRules().flatMap((rule) => rule.causes.flatMap((cause) => cause.places)));

const loadLevels = once(() => {
  const levels = new Map();
  for (const { node, level } of loadFindings()) {
    const key = node.querySelector(".place").textContent;
    levels.set(key, worstLevel(levels.get(key), level));
  }
  return levels;
});

function worstLevel(...levels) {
  return ["error", "warning", "note"].find((level) => levels.includes(level));
}

function countBy(items, key) {
  const counts = new Map();
  for (const item of items) counts.set(item[key], (counts.get(item[key]) ?? 0) + 1);
  return counts;
}

function compareNames(a, b) {
  return a < b ? -1 : Number(a > b);
}

/** The entries of a map of counts, largest first. */
function ranked(counts) {
  return [...counts].sort((a, b) => b[1] - a[1] || compareNames(a[0], b[0]));
}

/** The owners in a map of counts, by kind and then largest first. */
function rankedOwners(counts) {
  const { owners, kindTitles } = loadData();
  const order = ([name]) => Object.keys(kindTitles).indexOf(owners.get(name)?.kind);
  return ranked(counts).sort((a, b) => order(a) - order(b));
}
