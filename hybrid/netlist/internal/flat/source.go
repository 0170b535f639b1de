package flat

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// waves gives, for each kind of signal, which of its numbers is the value at rest.
var waves = map[string]int{"sin": 0, "sine": 0, "pulse": 0, "exp": 0, "sffm": 0, "pwl": 1, "ac": -1, "am": -1, "trnoise": -1, "distof1": -1, "distof2": -1}

func (p part) source() error {
	if len(p.fields) > 4 && p.fields[3].Is("value") && p.fields[4].Is("=") {
		p.kind = map[byte]byte{'V': 'E', 'I': 'G'}[p.kind]
		return p.behavioural()
	}
	p.Text = sourceKeys.ReplaceAllString(p.Text, " $1 ")
	if at := sourceFile.FindStringIndex(p.Text); at != nil {
		p.Text = p.Text[:at[0]] + " ac"
	}
	p.fields = p.Fields()
	e, rest, err := p.element(2, "NODE NODE VALUE")
	if err != nil {
		return err
	}
	words, list, err := p.split(rest)
	if err != nil {
		return err
	}
	var value float64
	steady, known := 0, false
	for i, word := range words {
		if place, isWave := waves[strings.ToLower(word.Text)]; isWave {
			// KiCad writes AC 0 on supplies.
			e.Signal = e.Signal || !word.Is("ac") || i+1 == len(words) || words[i+1].Text != "0"
			if steady = i + 1 + place; known || place < 0 {
				steady = -1
			}
			continue
		}
		switch {
		case word.Is("dc"):
			steady = i + 1
		case i == steady:
			if value, err = p.value(word); err != nil {
				return err
			}
			known = true
		case i == 1 && steady == 0 && !word.Is("load"):
			_, err := p.onlyValue(words, "NODE NODE VALUE")
			return err
		}
	}
	p.settle(e, value)
	if e.Sine, err = p.sine(words); err != nil {
		return err
	}
	wanted := "rser cpar m"
	if p.standIn {
		wanted += " noise knee"
	}
	options, err := p.options(list, wanted, "ic phase r td")
	if err != nil {
		return err
	}
	e.Noise.PerRootHz, e.Noise.KneeHz = options["noise"], options["knee"]
	return p.addLosses(e, options)
}

// sine reads SIN(OFFSET PEAK HZ).
func (p part) sine(words []deck.Field) (s Sine, err error) {
	i := slices.IndexFunc(words, func(f deck.Field) bool { return f.Is("sin", "sine") })
	if i < 0 || i+3 >= len(words) || words[i+2].Is("ac") || words[i+3].Is("ac") {
		return s, nil
	}
	if s.Peak, err = p.value(words[i+2]); err == nil {
		s.Hz, err = p.value(words[i+3])
	}
	return s, err
}

var (
	sourceKeys = regexp.MustCompile(`(?i)\s(dc|ac)\s*=`)
	sourceFile = regexp.MustCompile(`(?i)\s(wavefile|pwl\s+file)\s*=`)
)
