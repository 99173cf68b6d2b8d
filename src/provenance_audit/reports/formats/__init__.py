"""One module for each format, with `render(result)`. `reports.catalogue` lists them."""
