//go:build !unix

package child

import (
	"os"
	"os/exec"
)

// RunAlone runs a command.
func RunAlone(cmd *exec.Cmd) error { return cmd.Run() }

func alive(pid int) bool {
	p, err := os.FindProcess(pid)
	return err == nil && p.Release() == nil
}
