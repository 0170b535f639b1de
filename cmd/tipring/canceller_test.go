package main

import (
	"errors"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/tipring/tipring/internal/needs"
)

func TestTheExampleCanceller(t *testing.T) {
	t.Parallel()
	nlms := filepath.Join(t.TempDir(), "nlms")
	if out, err := exec.CommandContext(t.Context(), needs.Program(t, "gcc", "gcc"), "-O2", "-o", nlms, "../../examples/nlms.c").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	t.Run("in run and play", func(t *testing.T) {
		testscript.Run(t, testscript.Params{Dir: "testdata/nlms", Cmds: scriptCommands, Setup: func(env *testscript.Env) error {
			env.Setenv("NLMS", nlms)
			return nil
		}})
	})
	var out strings.Builder
	root := newRoot()
	root.SetOut(&out)
	root.SetArgs([]string{"test", "--only", "g168.2b,g168.3b,g168.4", "--canceller", nlms, "--set", "test.g168.levels_dbm0=-25", "--set", "test.g168.paths=5"})
	if err := root.ExecuteContext(t.Context()); !errors.Is(err, errLimitMissed) || !regexp.MustCompile(`g168.2b .* pass\n( .*\n)+g168.3b .* FAIL\n( .*\n)+g168.4 .* pass`).MatchString(out.String()) {
		t.Errorf("%v:\n%s", err, &out)
	}
}
