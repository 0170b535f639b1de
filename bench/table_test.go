package bench

import (
	"fmt"
	"strconv"
	"strings"
)

// timing is what a row measured. A figure that does not apply is 0.
type timing struct {
	row
	ns, peerNs float64 // for each sample
	peer       string  // the fastest
	peakShare  float64
}

// table lays timings out as docs/performance.md has them.
func table(timings []timing) string {
	var b strings.Builder
	b.WriteString("| Work | ns | Of FMA peak | Fastest peer | Its ns | Ratio |\n|---|--:|--:|---|--:|--:|\n")
	for _, t := range timings {
		name, parameters, _ := strings.Cut(t.name, "/")
		ratio := t.peerNs / t.ns
		if t.isFrames && t.peer == "" {
			t.peer, t.peerNs, ratio = "real time", 1e9/second, 1e9/second/t.ns
		}
		fmt.Fprintf(&b, "| %s %s | %s | %s | %s | %s | %s |\n", name, strings.ReplaceAll(parameters, "/", " "),
			figure(t.ns, ""), figure(100*t.peakShare, " %"), t.peer, figure(t.peerNs, ""), figure(ratio, "×"))
	}
	return b.String()
}

// figure has two or three significant digits, and is empty for 0.
func figure(x float64, unit string) string {
	if x == 0 {
		return ""
	}
	digits := "%.3g"
	if x < 100 && unit != "" || x < 1 {
		digits = "%.2g"
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf(digits, x), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + unit
}
