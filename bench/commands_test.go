package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
)

// BenchmarkCommands gives the processor time of whole jobs, for compare.sh. That names the
// program in TIPRING_PROGRAM, so a commit that lacks this file is timed at the same work.
func BenchmarkCommands(b *testing.B) {
	program := os.Getenv("TIPRING_PROGRAM")
	if program == "" {
		program = build(b, "")
	}
	voice, folder := talk(b, 3, second), b.TempDir()
	for i := range 40 {
		if err := os.Link(voice, filepath.Join(folder, fmt.Sprint(i, ".wav"))); err != nil {
			b.Fatal(err)
		}
	}
	for _, c := range [][2]string{
		{"clipping", "run single-rail --in line=tone:1021:9 --in pcm=tone:601:3 --seconds 4 --out pcm=OUT/a.al"},
		{"tune", "tune --set port.schematic.file=builtin:sketch --free port.part.Rs*,port.part.Cs,port.part.Rb*,port.part.Cb* --only q552.return-loss,q552.tbrl"},
		{"packets", "run local-call --set network.packets.ms=20 --set network.packets.loss_percent=5 --in line=noise:-20 --seconds 600 --out far.line=OUT/a.al"},
		{"folder", "run local-call --jobs 1 --level -20 --vary realistic --in mouth=IN --out far.ear=OUT"},
	} {
		b.Run(c[0], func(b *testing.B) {
			b.ReportMetric(fastest(b, []peer.Job{command(b, program, c[1], folder)})[0], "ns/op")
		})
	}
}
