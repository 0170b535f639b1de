package scenarios

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/tipring/tipring/hybrid"
)

// impedance is a network, or the word in its key's "of" tag, such as "nominal".
// A key with the tag finite takes neither an open nor a short circuit.
type impedance struct {
	text    string
	isWord  bool
	network hybrid.Impedance
}

func (z *impedance) parse(l literal, tags reflect.StructTag, _ place) error {
	if l.isList {
		return errList
	}
	if word := tags.Get("of"); word != "" && strings.EqualFold(l.text, word) {
		*z = impedance{text: word, isWord: true}
		return nil
	}
	network, err := hybrid.ParseImpedance(l.text)
	if err != nil {
		return err
	}
	if tags.Get("finite") != "" && (network.IsOpen() || network.IsShort()) {
		return fmt.Errorf("%.40q is %v, which carries no signal; give a value such as 600 or etsi", l.text, network)
	}
	*z = impedance{text: l.text, network: network}
	return nil
}

func (z *impedance) toml() string { return quote(z.text) }

func (z impedance) or(otherwise hybrid.Impedance) hybrid.Impedance {
	if z.isWord {
		return otherwise
	}
	return z.network
}
