//go:build !unix

package program

import (
	"os/exec"
	"strings"
)

func runAlone(cmd *exec.Cmd) error { return cmd.Run() }

// escaped keeps the backslashes of a Windows path.
func escaped(command string) string { return strings.ReplaceAll(command, `\`, `\\`) }
