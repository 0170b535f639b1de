//go:build !unix && !windows

package filelock

import "os"

// Claim has no locks to use here.
func Claim(*os.File) bool { return true }
