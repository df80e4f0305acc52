module example.com/service

go 1.26

require example.com/vault v1.0.0

replace example.com/vault => ./vault@v1.0.0
