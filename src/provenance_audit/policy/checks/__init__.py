"""The built-in checks, one module each. `registry` lists them."""
