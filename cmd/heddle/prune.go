package main

const pruneUsage = `usage: heddle prune [-delete] [build flags] [-heddle.NAME=VALUE ...] [packages]

Prune lists the saved failures that guard nothing any more: those that now pass,
those that no longer fit the code, and those whose test is gone. With -delete it
removes them. With no package named, it looks at ./...

To tell, it runs heddle test on each package that has saved failures. It keeps a
file that it cannot read, those of a package that does not build, and those of a
test that fails, is skipped or is unchecked.
`
