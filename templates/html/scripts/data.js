// Unpacks what `html_data.py` packs, the first time that a view needs it.

function once(make) {
  let value;
  return () => (value ??= make());
}

const loadData = once(() => {
  const packed = JSON.parse(document.getElementById("data").textContent);
  const text = (number) => packed.strings[number];
  const unpackCall = ([cell, line, confidence, chain, ...texts]) => {
    const [path, scope, before, marked, after, library, symbol, reason, remarks, level] = texts.map(text);
    return {
      path, cell, line, scope, before, marked, after, library, symbol, reason, confidence, remarks, level, chain,
    };
  };
  return {
    kindTitles: packed.kinds,
    reasons: packed.reasons,
    modules: new Map(packed.modules.map((pair) => pair.map(text))),
    owners: new Map(packed.owners.map(([name, kind, files]) => [text(name), { kind, files: files.map(text) }])),
    calls: packed.calls.map(unpackCall),
    stepsOf: (call) => packed.chains[call.chain].map((step) => packed.steps[step].map(text)),
  };
});

/** Errors first. They are read from the page, which holds them anyway. */
const loadFindings = once(() =>
  [...document.querySelectorAll(".finding")].map((node) => ({ ...node.dataset, node })),
);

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
