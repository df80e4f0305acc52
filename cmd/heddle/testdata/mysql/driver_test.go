package driver

import (
	"database/sql"
	"slices"
	"testing"

	_ "github.com/go-sql-driver/mysql"
)

func TestRegistered(t *testing.T) {
	if !slices.Contains(sql.Drivers(), "mysql") {
		t.Errorf("the drivers are %q", sql.Drivers())
	}
}
