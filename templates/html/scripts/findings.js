// Filters the rules, causes and places, which are already in the page. Only a page of each list is displayed.

const CAUSES_PER_PAGE = 100;
const CAUSES_AT_FIRST = 8; // where several rules share the screen
const PLACES_PER_PAGE = 50;
const PLACES_AT_FIRST = 10;
const FEW_CAUSES = 3; // so few open by themselves once a filter has chosen them

function placeText({ node, cause }) {
  const own = [...node.querySelectorAll("summary, .says")].map((part) => part.textContent);
  return [cause.rule, cause.title, ...own].join(" ");
}

/** Displays the first of `chosen`, and none of the rest of `all`. */
function reveal(all, chosen, button, pageSize, atFirst, prepare = () => {}) {
  for (const { node } of all) if (!node.hidden) node.hidden = true;
  const add = (item) => {
    prepare(item);
    item.node.hidden = false;
    return item.node;
  };
  paginate(chosen, pageSize, button, add, atFirst);
}

function drawCause(cause, isOpen) {
  const { node, places, matching, extent } = cause;
  const some = `${formatNumber(matching.length)} of ${counted(places.length, "place")}`;
  node.querySelector(".count").textContent = matching.length < places.length ? some : extent;
  node.open = isOpen || cause.startsOpen;
  reveal(places, matching, node.lastElementChild, PLACES_PER_PAGE, PLACES_AT_FIRST);
}

function drawRule({ node, causes, undecided }, atFirst, isOpen) {
  const chosen = causes.filter((cause) => cause.matching.length);
  const button = node.querySelector(":scope > .more");
  reveal(causes, chosen, button, CAUSES_PER_PAGE, atFirst, (cause) => drawCause(cause, isOpen));
  for (const cause of undecided) {
    cause.node.hidden = cause.matching.length === 0;
    drawCause(cause, isOpen);
  }
}

function showFindingsTally(view, rules) {
  const sum = (kind, list) => rules.flatMap((rule) => rule[kind]).reduce((n, cause) => n + cause[list].length, 0);
  showTally(view, sum("causes", "matching"), sum("causes", "places"), "finding");
  const undecided = sum("undecided", "matching");
  if (undecided) view.querySelector("output").append(`, ${counted(undecided, "undecided call")}`);
}

function findingsView(view) {
  const rules = loadRules();
  if (rules.length === 0) return () => {};
  const causesOf = (rule) => [...rule.causes, ...rule.undecided];
  const hasMatch = (cause) => cause.matching.length > 0;
  let drawnFor;
  return (filters) => {
    // Back from another view, the same causes are still open.
    if (drawnFor === address(view.id, filters)) return;
    drawnFor = address(view.id, filters);
    const found = searchFor(filters.search, placeText);
    const fits = (place) =>
      (!filters.library || place.library === filters.library) && isUnder(place.path, filters.path) && found(place);
    const causes = rules.flatMap(causesOf);
    for (const cause of causes) {
      const isWanted = ["rule", "level"].every((name) => !filters[name] || cause[name] === filters[name]);
      cause.matching = isWanted ? cause.places.filter(fits) : [];
    }
    const shown = rules.filter((rule) => causesOf(rule).some(hasMatch));
    const isFiltered = Object.values(filters).some(Boolean);
    const isOpen = Boolean(filters.open) || (isFiltered && causes.filter(hasMatch).length <= FEW_CAUSES);
    for (const rule of rules) rule.node.hidden = !shown.includes(rule);
    for (const rule of shown) drawRule(rule, shown.length > 1 ? CAUSES_AT_FIRST : CAUSES_PER_PAGE, isOpen);
    view.querySelector(".no-match").hidden = shown.length > 0;
    for (const link of view.querySelectorAll("aside a")) {
      const chosen = link.dataset.rule === filters.rule;
      link.href = address(view.id, { ...filters, rule: chosen ? "" : link.dataset.rule });
      setAttribute(link, "aria-current", chosen || null);
    }
    showChips(view, filters, ["rule", "library", "path"]);
    showFindingsTally(view, rules);
  };
}
