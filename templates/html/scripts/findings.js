// Filters the findings, which are already in the page.

const FINDINGS_PER_PAGE = 50;

function findingsView(view) {
  const findings = loadFindings();
  if (findings.length === 0) return () => {};
  return (filters) => {
    const found = searchFor(filters.search, ({ node }) => node.textContent);
    const fits = (finding) =>
      ["rule", "level", "library"].every((name) => !filters[name] || finding[name] === filters[name]) &&
      isUnder(finding.path, filters.path) &&
      found(finding);
    const matching = findings.filter(fits);
    for (const node of view.querySelectorAll(".finding:not([hidden])")) node.hidden = true;
    paginate(matching, FINDINGS_PER_PAGE, view.querySelector(".more"), ({ node }) => {
      node.hidden = false;
      return node;
    });
    for (const link of view.querySelectorAll("aside a")) {
      const chosen = link.dataset.rule === filters.rule;
      link.href = address(view.id, { ...filters, rule: chosen ? "" : link.dataset.rule });
      setAttribute(link, "aria-current", chosen || null);
    }
    showChips(view, filters, ["rule", "library", "path"]);
    showTally(view, matching.length, findings.length, "finding");
  };
}
