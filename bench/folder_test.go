package bench

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/needs"
)

// BenchmarkFolder is the whole command on one core, over those of Asterisk's prompts that last from 1 to 10 s.
// The speed by the clock includes the wait for the disk to take each file.
func BenchmarkFolder(b *testing.B) {
	const bytesPerSecond = 2 * second
	tipring, in, seconds := onOneCore(b), b.TempDir(), 0.0
	prompts, _ := filepath.Glob(filepath.Join(filepath.Dir(needs.Speech(b, "demo-instruct")), "*.wav"))
	for _, path := range prompts {
		if data, err := os.ReadFile(path); err == nil && len(data) > bytesPerSecond && len(data) < 10*bytesPerSecond {
			if err := os.WriteFile(filepath.Join(in, filepath.Base(path)), data, 0o666); err != nil {
				b.Fatal(err)
			}
			seconds += float64(len(data)) / bytesPerSecond
		}
	}
	for _, c := range [][2]string{
		{"fixed", "local-call"},
		{"packets", "local-call --set network.packets.ms=20 --vary network.packets.loss_percent=0..5 --vary network.delay_ms=5..60"},
		{"realistic", "local-call --vary realistic"},
	} {
		b.Run(c[0], func(b *testing.B) {
			busy := 0.0
			for b.Loop() {
				cmd := tipring(append(strings.Fields("run --level -20 "+c[1]), "--in", "mouth="+in, "--out", "far.ear="+b.TempDir())...)
				if out, err := cmd.CombinedOutput(); err != nil {
					b.Fatalf("%v: %s", err, out)
				}
				busy += (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
			}
			b.ReportMetric(seconds*float64(b.N)/b.Elapsed().Seconds(), "x-real-time")
			b.ReportMetric(seconds*float64(b.N)/busy, "x-processor-time")
		})
	}
}
