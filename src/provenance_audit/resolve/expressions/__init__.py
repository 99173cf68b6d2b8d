"""Variables, parameters, containers and operators."""
