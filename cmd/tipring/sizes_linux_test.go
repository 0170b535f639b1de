package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/tipring/tipring/internal/needs"
)

// capped runs tipring with 1 GB of memory and 20 s of processor time.
func capped(t *testing.T, arguments string) (status int, said string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	const script = `ulimit -d 1048576 -t 20 && exec tipring "$@" >/dev/null`
	cmd := exec.CommandContext(ctx, needs.Program(t, "bash", "bash"), append([]string{"-c", script, "bash"}, strings.Fields(arguments)...)...)
	out, _ := cmd.CombinedOutput() // the status says how it ended
	return cmd.ProcessState.ExitCode(), string(out)
}

func TestSizeLimits(t *testing.T) {
	t.Chdir(t.TempDir())
	save := func(name, text string) { must(t, os.WriteFile(name, []byte(text), 0o644)) }
	save("0.toml", "version = 1")
	for i := 1; i <= 17; i++ {
		save(fmt.Sprint(i, ".toml"), fmt.Sprintf("base = '%d.toml'", i-1))
	}
	save("cycle.toml", "base = 'cycle.toml'")
	save("full.toml", strings.Repeat("#\n", 1<<19))
	save("over.toml", strings.Repeat("#\n", 1<<19+1))
	save("nested.toml", "description = "+strings.Repeat("[", 500_000))
	const section = "[[loop.section]]\nlength_km = 0.05\n"
	save("64.toml", strings.Repeat(section, 64))
	save("65.toml", strings.Repeat(section, 65))
	save("over.s1p", "")
	must(t, os.Truncate("over.s1p", 64<<20+1))
	var rows strings.Builder
	for i := 0; rows.Len() < 64<<20-100; i++ {
		fmt.Fprintf(&rows, "%.3f 0.090909090909 0.000000000000\n", 10+0.005*float64(i))
	}
	save("full.s1p", "# Hz S RI R 500\n"+rows.String())
	brackets := func(n int) string { return strings.Repeat("(", n) + "600" + strings.Repeat(")", n) }
	const tone = "--in line=tone:1000:-10 --seconds 0.1 --out port=out.wav"

	for _, c := range []struct{ at, past, limit string }{
		{"show full.toml", "show over.toml", "1 MB"},
		{"", "show /dev/zero", "1 MB"},
		{"", "show nested.toml", "nested.toml:1"},
		{"show 16.toml", "show 17.toml", "16"},
		{"", "show cycle.toml", "cycle.toml"},
		{"show --set port.balance=" + brackets(32), "show --set port.balance=" + brackets(33), "32"},
		{"test 64.toml --only g122", "show 65.toml", "64"},
		{"test --set loop.length_km=100 --only g122", "show --set loop.length_km=100.1", "100"},
		{"test --set port.input_lowpass.order=16 --set port.input_lowpass.stop_db=90 --only q552.loss", "show --set port.input_lowpass.order=17", "16"},
		{"run --set network.delay_ms=5000 " + tone, "show --set network.delay_ms=5001", "5000"},
		{"run --rate 768000 " + tone, "run --rate 768001 " + tone, "768"},
		{"run --rate 4000 " + tone, "run --rate 3999 " + tone, "4000"},
		{"show --set loop.termination=file:full.s1p", "show --set loop.termination=file:over.s1p", "64 MB"},
		{"sweep --trials 10000000 --shard 0/5000000 --only q552.loss", "sweep --trials 10000001", "10000000"},
	} {
		if c.at != "" {
			if status, said := capped(t, c.at); status != 0 {
				t.Errorf("%.80s: status %d: %.300s", c.at, status, said)
			}
		}
		if status, said := capped(t, c.past); status != 2 || !strings.Contains(said, c.limit) || strings.Count(said, "\n") != 1 {
			t.Errorf("%.80s: status %d, want 2 and one line with %s: %.300s", c.past, status, c.limit, said)
		}
	}
}
