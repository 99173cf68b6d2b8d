"""The built-in checks, one module each. `policy.registry` lists them."""
