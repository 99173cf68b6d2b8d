// The drill-down from library to symbol to call site. Only a page of each list is ever in the document.

const CHOICES_PER_PAGE = 200;
const SITES_PER_PAGE = 100;

const CONFIDENCE_BANDS = {
  sure: { title: "Sure: 0.9 or more", holds: (confidence) => confidence >= 0.9 },
  unsure: { title: "Unsure: below 0.9", holds: (confidence) => confidence > 0 && confidence < 0.9 },
  none: { title: "Unknown: 0", holds: (confidence) => confidence === 0 },
};

function reasonTitle(reason) {
  return reason.toLowerCase().replaceAll("_", " ");
}

function callEvidence(call) {
  const step = ([place, note]) =>
    element("li", {}, element("span", {}, ...prose(note)), element("code", { class: "place" }, place));
  const { reasons } = loadData();
  const { steps } = call;
  const findings = address("findings", { search: call.position });
  return element(
    "div",
    {},
    element("p", {}, element("code", {}, call.symbol), " is called in ", element("code", {}, call.scope), "."),
    element("p", { class: "muted" }, `Why ${call.library}: ${reasons[call.reason]}. `, ...prose(call.remarks)),
    steps.length && element("ol", { class: "chain" }, ...steps.map(step)),
    call.level && element("a", { href: findings }, "The finding here"),
  );
}

function callSite(call) {
  const [before, marked, after] = call.excerpt;
  const summary = element(
    "summary",
    { tabindex: -1 },
    element("code", { class: "place" }, call.place),
    call.level && element("span", { class: "badge" }, call.level),
    element("span", { class: "count" }, reasonTitle(call.reason)),
    element("span", { class: "count", title: "Confidence" }, call.confidence.toFixed(2)),
    element("code", { class: "line" }, before, element("mark", {}, marked), after),
  );
  const details = element("details", { class: call.level || null }, summary);
  details.addEventListener("toggle", () => details.append(callEvidence(call)), { once: true });
  return element("li", {}, details);
}

function choice({ key, title = key, calls, kind, filters, chosen }) {
  const link = element(
    "a",
    { href: address("calls", filters), "aria-current": chosen || null, "data-key": key, tabindex: -1 },
    kind && element("span", { class: `dot ${kind}`, title: loadData().kindTitles[kind] }),
    element("span", { class: "name" }, ...breakable(title)),
    element("span", { class: "count" }, formatNumber(calls)),
  );
  return element("li", {}, link);
}

/** "All", then each of `counts`. Choosing one sets the filter `name`. */
function choices(name, counts, filters, describe) {
  const total = counts.reduce((sum, [, calls]) => sum + calls, 0);
  const wanted = filters[name] ?? "";
  // What is chosen stays in the list even when the filters leave it no call.
  const missing = wanted && !counts.some(([key]) => key === wanted) ? [[wanted, 0]] : [];
  return [["", total], ...missing, ...counts].map(([key, calls]) => ({
    key,
    calls,
    chosen: key === wanted,
    filters: { ...filters, symbol: "", [name]: key },
    ...(key ? describe(key) : { title: "All" }),
  }));
}

function fillPane(pane, items, pageSize, make) {
  const list = pane.querySelector("ul, ol");
  const scroller = pane.querySelector(".scroll");
  const chosen = items.findIndex((item) => item.chosen);
  const position = chosen > 0 ? scroller.scrollTop : 0;
  keepingFocus(list, () => {
    list.replaceChildren();
    const add = (item) => list.appendChild(make(item));
    paginate(items, pageSize, pane.querySelector(".more"), add, Math.max(chosen, 0) + pageSize);
    scroller.scrollTop = position;
  });
  if (items.length === 0) list.append(element("li", { class: "empty" }, "No call matches."));
  offerTabStop(list);
}

function callsView(view) {
  const { calls, owners } = loadData();
  const { reason, confidence } = view.querySelector("form").elements;
  for (const [value] of ranked(countBy(calls, "reason"))) reason.add(new Option(reasonTitle(value), value));
  for (const [value, { title }] of Object.entries(CONFIDENCE_BANDS)) confidence.add(new Option(title, value));
  const [ownersPane, symbolsPane, sitesPane] = view.querySelectorAll(".panes > section");
  for (const list of view.querySelectorAll(".choices, .sites")) {
    enableArrowKeys(list, () => [...list.querySelectorAll("[tabindex]")].map((control) => [control]));
  }

  return (filters) => {
    const { library, symbol } = filters;
    const found = searchFor(filters.search, (call) =>
      [call.library, call.symbol, call.path, call.scope, call.source].join(" "),
    );
    const inBand = CONFIDENCE_BANDS[filters.confidence]?.holds ?? (() => true);
    const filtered = calls.filter(
      (call) =>
        (!filters.reason || call.reason === filters.reason) &&
        (!filters.kind || owners.get(call.library).kind === filters.kind) &&
        inBand(call.confidence) &&
        isUnder(call.path, filters.path) &&
        found(call),
    );
    const ofLibrary = library ? filtered.filter((call) => call.library === library) : filtered;
    const sites = symbol ? ofLibrary.filter((call) => call.symbol === symbol) : ofLibrary;

    const describeOwner = (name) => ({ kind: owners.get(name)?.kind });
    const describeSymbol = (name) => ({
      title: library && name.startsWith(`${library}.`) ? name.slice(library.length + 1) : name,
    });
    const ownerChoices = choices("library", rankedOwners(countBy(filtered, "library")), filters, describeOwner);
    const symbolChoices = choices("symbol", ranked(countBy(ofLibrary, "symbol")), filters, describeSymbol);
    fillPane(ownersPane, ownerChoices, CHOICES_PER_PAGE, choice);
    fillPane(symbolsPane, symbolChoices, CHOICES_PER_PAGE, choice);
    fillPane(sitesPane, sites, SITES_PER_PAGE, callSite);
    showChips(view, filters, ["kind", "path"]);
    showTally(view, sites.length, calls.length, "call");
  };
}
