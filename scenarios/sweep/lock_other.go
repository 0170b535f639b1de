//go:build !unix && !windows

package sweep

import "os"

func lock(*os.File) bool { return true }
