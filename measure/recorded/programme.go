package recorded

import (
	_ "embed" // for the programme
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/tipring/tipring/measure/internal/playback"
)

// Version is that of the sequence which [Stimulus] makes.
const Version = 1

// programme1 has a line for each step. It is released, and may never change.
//
//go:embed programme1.txt
var programme1 string

// A step is a settling time, a window for the meter, and a tail in which it fades.
type step struct {
	sines                 []playback.Sine
	survey                bool
	start, settle, window float64 // in seconds
	mark                  int     // the last before it
}

const (
	tailSeconds, fadeSeconds = 0.006, 0.003
	// A mark is a chirp between two silences.
	chirpSeconds, markGuardSeconds = 0.032, 0.016
)

func (s step) seconds() float64 { return s.settle + s.window + tailSeconds }

type programme struct {
	steps   []step
	marks   []float64 // when each chirp starts
	seconds float64
}

var theProgramme = sync.OnceValue(func() *programme { return parseProgramme(programme1) })

// parseProgramme panics at a bad line, since the text is our own.
func parseProgramme(text string) *programme {
	p := &programme{}
	scan := func(word, format string, into ...any) {
		if _, err := fmt.Sscanf(word, format, into...); err != nil {
			panic(fmt.Sprintf("recorded: %q in the programme: %v", word, err))
		}
	}
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		if words[0] == "#" {
			continue
		}
		var waitMs, windowMs float64
		if scan(words[1], "%g", &waitMs); words[0] == "mark" {
			p.marks = append(p.marks, p.seconds+waitMs/1000)
			p.seconds += waitMs/1000 + chirpSeconds + markGuardSeconds
			continue
		}
		scan(words[2], "%g", &windowMs)
		s := step{survey: words[0] == "survey", start: p.seconds, settle: waitMs / 1000, window: windowMs / 1000, mark: len(p.marks) - 1}
		for _, word := range words[3:] {
			var sine playback.Sine
			scan(word, "%g:%g", &sine.Hz, &sine.DBm0)
			s.sines = append(s.sines, sine)
		}
		p.steps, p.seconds = append(p.steps, s), p.seconds+s.seconds()
	}
	return p
}

// find returns the longest step that is the given sum of sines.
func (p *programme) find(sines []playback.Sine) (index int, ok bool) {
	same := func(a, b playback.Sine) bool { return a.DBm0 == b.DBm0 && max(a.Hz-b.Hz, b.Hz-a.Hz) < 1e-4 }
	for i, s := range p.steps {
		if !s.survey && slices.EqualFunc(s.sines, sines, same) && (!ok || s.window > p.steps[index].window) {
			index, ok = i, true
		}
	}
	return index, ok
}
