module restarts

go 1.26
