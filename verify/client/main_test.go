package client

import (
	"flag"
	"log"
	"os"
	"testing"
)

// TestMain leaves the examples out if they have no server. The end-to-end tests give them one.
func TestMain(m *testing.M) {
	if flag.Parse(); os.Getenv("GLASSDB_URL") == "" {
		if err := flag.Set("test.skip", "^Example"); err != nil {
			log.Fatal(err)
		}
	}
	m.Run()
}
