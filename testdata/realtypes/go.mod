module example.com/realtypes

go 1.26

require (
	github.com/alphadose/haxmap v1.4.0
	github.com/bytedance/gopkg v0.1.4
	github.com/deckarep/golang-set/v2 v2.9.0
	github.com/hashicorp/golang-lru/v2 v2.0.7
	github.com/heddle-go/heddle v0.0.0
	github.com/jellydator/ttlcache/v3 v3.4.1
	github.com/patrickmn/go-cache v2.1.0+incompatible
	github.com/puzpuzpuz/xsync/v2 v2.5.0
	github.com/puzpuzpuz/xsync/v4 v4.5.1
)

require (
	github.com/anishathalye/porcupine v1.3.1 // indirect
	github.com/leanovate/gopter v0.2.11 // indirect
	go.mongodb.org/mongo-driver v1.17.4 // indirect
	golang.org/x/exp v0.0.0-20221031165847-c99f073a8326 // indirect
	golang.org/x/sync v0.16.0 // indirect
	pgregory.net/rapid v1.3.0 // indirect
)

replace github.com/heddle-go/heddle => ../..
