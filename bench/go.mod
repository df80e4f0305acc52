module github.com/heddle-go/heddle/bench

go 1.26

require github.com/heddle-go/heddle v0.0.0

require github.com/puzpuzpuz/xsync/v4 v4.5.1

replace github.com/heddle-go/heddle => ../
