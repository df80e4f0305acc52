package hooks

var testingAnchors []anchor
