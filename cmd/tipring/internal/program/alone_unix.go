//go:build unix

package program

import (
	"os/exec"
	"syscall"
)

// runAlone gives a command a process group, and leaves none of that running.
func runAlone(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	defer tieToParent(cmd.SysProcAttr)()
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	if err := cmd.Start(); err != nil {
		return err
	}
	err := cmd.Wait()
	_ = cmd.Cancel() // it fails if nothing is left
	return err
}

func escaped(command string) string { return command }
