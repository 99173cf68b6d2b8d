// Shows the view that the address names, and wires the controls that all views share.

// Each sets its view up, when it is first shown, and returns the function that draws it for some filters.
const VIEWS = { findings: findingsView, map: mapView, libraries: librariesView, calls: callsView };
const SEARCH_DELAY_MS = 120;
const drawers = new Map();

function showRoute() {
  const route = currentRoute();
  const name = Object.hasOwn(VIEWS, route.view) ? route.view : "findings";
  const view = document.getElementById(name);
  const focusWasInView = document.activeElement.closest(".view");
  for (const other of document.querySelectorAll(".view")) other.hidden = other !== view;
  for (const tab of document.querySelectorAll(".tabs a")) {
    setAttribute(tab, "aria-current", tab.hash === `#${name}` ? "page" : null);
  }
  if (!drawers.has(name)) drawers.set(name, VIEWS[name](view));
  for (const form of view.querySelectorAll("form")) fillForm(form, route.filters);
  drawers.get(name)(route.filters);
  if (focusWasInView && !view.contains(document.activeElement)) view.focus();
}

function enableFilters(form) {
  const view = form.closest(".view");
  let timer;
  const apply = () => {
    clearTimeout(timer);
    if (view.hidden) return;
    history.replaceState(null, "", address(view.id, { ...currentRoute().filters, ...readForm(form) }));
    showRoute();
  };
  form.addEventListener("input", ({ target }) => {
    if (target.type !== "search") return;
    clearTimeout(timer);
    timer = setTimeout(apply, SEARCH_DELAY_MS);
  });
  form.addEventListener("change", ({ target }) => target.type === "search" || apply());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    apply();
  });
}

function enableTheme(button) {
  let dark = matchMedia("(prefers-color-scheme: dark)").matches;
  button.setAttribute("aria-pressed", dark);
  button.addEventListener("click", () => {
    dark = !dark;
    document.documentElement.style.colorScheme = dark ? "dark" : "light";
    button.setAttribute("aria-pressed", dark);
  });
}

document.documentElement.classList.add("live");
document.querySelectorAll("form").forEach(enableFilters);
enableTheme(document.getElementById("theme"));
document.querySelector(".tabs").addEventListener("click", (event) => {
  // Followed as a link, a tab would lose the focus.
  const tab = event.target.closest("a");
  if (!tab || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  history.pushState(null, "", tab.hash);
  showRoute();
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.type === "search" || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  document.querySelector('.view:not([hidden]) [type="search"]')?.focus();
});
window.addEventListener("hashchange", showRoute);
showRoute();
