package scenarios

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type digitalBalanceKeys struct {
	Taps taps        `key:"taps" doc:"of an FIR filter from after the output filter, subtracted before the input filters; a tap of 1 has no loss in dBm0"`
	Rate keys.Number `key:"rate_hz" default:"16000" range:"8000,256000" doc:"the sample rate of the taps"`
}

func (k *digitalBalanceKeys) build() channel.DigitalBalance {
	if k == nil {
		return channel.DigitalBalance{}
	}
	return channel.DigitalBalance{Taps: k.Taps, RateHz: float64(k.Rate)}
}

type taps []float64

func (t *taps) Parse(l keys.Literal, _ reflect.StructTag, at keys.Place) error {
	switch {
	case !l.IsList:
		return errors.New("write a list in brackets, such as [0.12, -0.03]")
	case len(l.List) > channel.MaxBalanceTaps:
		return fmt.Errorf("%d taps are past the limit of %d; remove some", len(l.List), channel.MaxBalanceTaps)
	}
	*t = make(taps, len(l.List))
	for i, item := range l.List {
		if err := (*keys.Number)(&(*t)[i]).Parse(item, `range:"-1000,1000"`, at); err != nil {
			return fmt.Errorf("tap %d: %w", i+1, err)
		}
	}
	return nil
}

func (t *taps) TOML() string { return (*keys.Numbers)(t).TOML() }
