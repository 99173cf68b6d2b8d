// Filters the table of libraries, which is already in the page.

function librariesView(view) {
  const libraries = [...view.querySelectorAll("tbody tr")].map((row) => ({ ...row.dataset, row }));
  return ({ search, status }) => {
    const found = searchFor(search, ({ row }) => row.textContent);
    for (const library of libraries) {
      library.row.hidden = !((!status || library.status === status) && found(library));
    }
    showTally(view, libraries.filter(({ row }) => !row.hidden).length, libraries.length, "library", "libraries");
  };
}
