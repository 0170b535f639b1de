package scenarios

import (
	"cmp"
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type eventKeys struct {
	At  keys.Number `key:"at_seconds" default:"0" range:"0,1e9" doc:"when"`
	Set settings    `key:"set" doc:"keys as for --set: of a loop or a telephone, or a port's impedance, balance, parts or gain errors"`
}

// settings is one KEY=VALUE, or a list of them.
type settings struct {
	texts []string
	at    keys.Place
}

func (s *settings) Parse(l keys.Literal, _ reflect.StructTag, at keys.Place) error {
	*s = settings{at: at}
	for _, item := range l.Items() {
		if !strings.Contains(item.Text, "=") {
			return errors.New(`write each as "KEY=VALUE", such as "telephone.on_hook=true"`)
		}
		s.texts = append(s.texts, item.Text)
	}
	return nil
}

func (s *settings) TOML() string {
	return keys.List(s.texts, func(text string) string {
		// A file's name must lead to it from wherever this is saved.
		if key, value, _ := strings.Cut(text, "="); strings.Contains(strings.ToLower(value), "file:") {
			if z := new(impedance); z.Parse(keys.Literal{Text: strings.TrimSpace(value)}, "", s.at) == nil {
				text = key + "=" + z.TOML()
			}
		}
		return keys.Quote(text)
	})
}

// changeable matches the keys of the linear circuit, which can change in mid-stream.
var changeable = regexp.MustCompile(`^(far\.)?(loop\.|telephone\.|port\.(impedance|balance|part\..+|(in|out)put_gain_error_db)$)`)

// withEvents returns the scenario's call with a change for each event.
func (s *Scenario) withEvents() (channel.Call, error) {
	call := s.call
	for i, event := range s.doc.Events {
		if name := "event." + strconv.Itoa(i+1); len(event.Set.texts) == 0 {
			return call, s.scope("").Blame(errors.New(`changes nothing; add set = "telephone.on_hook=true" or the like`), name, name+".at_seconds")
		}
	}
	events := slices.SortedStableFunc(slices.Values(s.doc.Events), func(a, b eventKeys) int { return cmp.Compare(a.At, b.At) })
	later := s
	for _, event := range events {
		later = later.copy()
		changesNear, changesFar := false, false
		for _, setting := range event.Set.texts {
			name, _, _ := strings.Cut(setting, "=")
			key := strings.Join(keys.SplitKey(name), ".")
			far := strings.HasPrefix(key, "far.")
			switch {
			case !changeable.MatchString(key):
				return call, event.Set.at.Errorf(key, "an event cannot change this; it can set a loop, a telephone, or a port's impedance, balance, parts or gain errors")
			case far && s.doc.Network == nil:
				return call, event.Set.at.Errorf(key, "there is no far end; add a [network] table")
			}
			if err := later.set(setting, event.Set.at); err != nil {
				return call, err
			}
			changesNear, changesFar = changesNear || !far, changesFar || far
		}
		to, err := later.buildCall()
		if err != nil {
			return call, err
		}
		if changesNear {
			call.Near.Changes = append(call.Near.Changes, channel.Change{AtSeconds: float64(event.At), To: to.Near})
		}
		if changesFar {
			call.Far.Changes = append(call.Far.Changes, channel.Change{AtSeconds: float64(event.At), To: to.Far})
		}
	}
	s.files = later.files
	return call, nil
}
