"""Several new facilities at once. Each search narrows a `Bracket`; docs/plans.md says why its bound holds."""
