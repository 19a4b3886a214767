//go:build !unix

package client

import "os"

// These systems have no flock, and cannot sync a folder.

func lockFile(*os.File) error { return nil }
func syncFolder(string) error { return nil }
