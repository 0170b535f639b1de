package bench

import (
	"encoding/json"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/tipring/tipring/internal/needs"
)

// BenchmarkAnalyze finds the echo in an hour of speech, as the command did in a1c82c5 and as it does now.
func BenchmarkAnalyze(b *testing.B) {
	released, now := build(b, designRelease), build(b, "")
	b.Chdir(b.TempDir())
	prompts, err := filepath.Glob(filepath.Join(filepath.Dir(needs.Speech(b, "hello-world")), "*.wav"))
	if err != nil {
		b.Fatal(err)
	}
	for _, arguments := range [][]string{
		append(prompts, "sent.wav", "repeat", "3", "trim", "0", "3600"),
		{"-R", "sent.wav", "-e", "a-law", "heard.wav", "pad", "0.1", "vol", "0.1", "trim", "0", "3600"},
	} {
		if out, err := exec.CommandContext(b.Context(), needs.Program(b, "sox", "sox"), arguments...).CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, out)
		}
	}
	analyze := func(program string, seconds int) (processorSeconds, peakMB float64) {
		cmd := exec.CommandContext(b.Context(), program, "analyze", "heard.wav", "--sent", "sent.wav", "--json", "--to", strconv.Itoa(seconds))
		var result struct {
			Echo struct {
				DelayMs float64 `json:"delay_ms"`
				LossDB  float64 `json:"loss_db"`
			}
		}
		out, err := cmd.Output()
		if err != nil || json.Unmarshal(out, &result) != nil || result.Echo.DelayMs != 100 || math.Abs(result.Echo.LossDB-20) > 0.1 {
			b.Fatalf("%s: %v, %+v", program, err, result)
		}
		return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1000
	}
	for b.Loop() {
		before, beforeMB := analyze(released, 3600)
		seconds, hourMB := analyze(now, 3600)
		_, tenthMB := analyze(now, 360)
		b.ReportMetric(seconds, "s-an-hour")
		b.ReportMetric(before/seconds, "x-"+designRelease)
		b.ReportMetric(hourMB, "MB-an-hour")
		b.ReportMetric(hourMB/tenthMB, "x-MB-of-six-minutes")
		b.ReportMetric(beforeMB, "MB-"+designRelease)
	}
}
