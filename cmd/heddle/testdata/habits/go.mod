module habits

go 1.26
