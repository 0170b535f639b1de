package channel

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
)

// Limiting is a part of a schematic that a stream has driven out of its small-signal range.
type Limiting struct {
	Part string // after "far " at the far end of a call
	// Seconds is for how long it changed the signal by more than 1 %.
	Seconds float64
	// Unheard is set, in place of Seconds, if the samples do not hold what it did. It says why.
	Unheard string
}

func (l Limiting) String() string {
	if l.Unheard != "" {
		return l.Unheard
	}
	return fmt.Sprintf("%s limited for %.3g s", l.Part, l.Seconds)
}

// noBoard stands for that of a stream of another engine.
var noBoard board

func boardOf(s Stream) *board {
	if b, ok := s.(interface{ engine() *board }); ok {
		return b.engine()
	}
	return &noBoard
}

func (b *board) engine() *board { return b }

// Limits returns the parts that have limited in a stream's samples so far, the earliest first.
func Limits(s Stream) (all []Limiting) {
	for _, end := range boardOf(s).ends {
		own := end.corrected()
		if end.tones != nil {
			own = append(own, end.tones.parts...)
		}
		all = append(all, end.named(own)...)
	}
	return all
}

// UnheardLimits is for a schematic that only ngspice can take beyond small signals, and which
// streams as its small-signal circuit. It asks ngspice what the stream's peaks would have done.
func UnheardLimits(ctx context.Context, s Stream) (all []Limiting) {
	for _, end := range boardOf(s).ends {
		if end.tones != nil {
			all = append(all, end.named(end.tones.unheard(ctx))...)
		}
	}
	return all
}

// Failure returns the reason, with its time and its part, if a stream's samples have been wrong since some moment.
func Failure(s Stream) error {
	for _, end := range boardOf(s).ends {
		for _, k := range end.corrections {
			if k.failure != nil {
				return k.failure
			}
		}
	}
	return nil
}

func (s *endStream) named(parts []Limiting) []Limiting {
	for i := range parts {
		parts[i].Part = strings.Replace(s.prefix, ".", " ", 1) + parts[i].Part
	}
	return parts
}

func (s *endStream) corrected() (parts []Limiting) {
	for _, k := range s.corrections {
		order := make([]int, len(k.Parts))
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(k.Uses[a].First, k.Uses[b].First) })
		for _, i := range order {
			seconds := float64(k.Uses[i].Frames) / FrameRateHz
			if known := slices.IndexFunc(parts, func(l Limiting) bool { return l.Part == k.Parts[i] }); known >= 0 {
				parts[known].Seconds += seconds
			} else if seconds > 0 {
				parts = append(parts, Limiting{Part: k.Parts[i], Seconds: seconds})
			}
		}
	}
	return parts
}
