// The view and its filters live in the address, as in `#calls?library=httpx`, so Back and links work.

function currentRoute() {
  const [, view, query] = location.hash.match(/^#?([^?]*)\??(.*)$/);
  return { view, filters: Object.fromEntries(new URLSearchParams(query)) };
}

function address(view, filters) {
  const query = String(new URLSearchParams(Object.entries(filters).filter(([, value]) => value)));
  return query ? `#${view}?${query}` : `#${view}`;
}

/** A test for items whose text holds every word of the search. */
function searchFor(search = "", textOf) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return () => true;
  return (item) => {
    item.searchText ??= textOf(item).toLowerCase();
    return words.every((word) => item.searchText.includes(word));
  };
}

/** A filter's `path` is a file, or a folder that ends in a slash. */
function isUnder(path, wanted) {
  return !wanted || (wanted.endsWith("/") ? path.startsWith(wanted) : path === wanted);
}

/** The filters that no control shows, each as a link that removes it. */
function showChips(view, filters, names) {
  const chip = (name) =>
    element(
      "a",
      { href: address(view.id, { ...filters, [name]: "" }), title: "Remove this filter" },
      `${name}: ${filters[name]} ×`,
    );
  view.querySelector(".chips").replaceChildren(...names.filter((name) => filters[name]).map(chip));
}

function controlsOf(form) {
  return [...form.elements].filter((control) => control.name);
}

function fillForm(form, filters) {
  for (const control of controlsOf(form)) {
    if (control.type === "checkbox") control.checked = Boolean(filters[control.name]);
    else control.value = filters[control.name] ?? "";
  }
}

function readForm(form) {
  const value = (control) => (control.type === "checkbox" && !control.checked ? "" : control.value);
  return Object.fromEntries(controlsOf(form).map((control) => [control.name, value(control)]));
}
