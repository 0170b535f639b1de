package scenarios

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// Quantity is the value that a key stands for, with words such as "nominal"
// followed to what they mean. At most one of Number and Network is set.
type Quantity struct {
	Number  *float64
	Network *hybrid.Impedance
	// Whole says that the key takes only whole numbers.
	Whole bool
	// Measured says that the network was fitted to a file, and is not real parts.
	Measured bool
	// Part says that the number is a part or a parameter of a schematic, which
	// is written in SPICE's notation.
	Part bool
	// Param says that it is a parameter, which other parts may follow.
	Param bool
}

// Quantity returns what a key stands for. That of a choice, or of a level that
// is off, is empty.
func (s *Scenario) Quantity(key string) (Quantity, error) {
	if part, isPart, err := s.part(key); err != nil {
		return Quantity{}, err
	} else if isPart {
		return Quantity{Number: &part.Value, Part: true, Param: part.Param}, nil
	}
	return s.quantityIn(s.copy().root(), key)
}

func (s *Scenario) quantityIn(root reflect.Value, key string) (Quantity, error) {
	path := keys.SplitKey(key)
	f, err := keys.Find(root, path)
	if err != nil {
		return Quantity{}, fmt.Errorf("%s: %w", key, err)
	}
	table := strings.Join(path[:len(path)-1], ".")
	v, _ := f.AsValue()
	if list, ok := v.(*impedances); ok && len(list.more) == 0 {
		v = &list.impedance
	}
	switch v := v.(type) {
	case nil:
		return Quantity{}, fmt.Errorf("%s: is a table; name one of its keys", key)
	case *keys.Number:
		return Quantity{Number: new(float64(*v))}, nil
	case *keys.Integer:
		return Quantity{Number: new(float64(*v)), Whole: true}, nil
	case *keys.Optional:
		switch v.Word {
		case "":
			return Quantity{Number: new(float64(v.Number))}, nil
		case "same":
			return s.quantityIn(root, table+".pad_db")
		}
	case *impedance:
		switch {
		case !v.isWord:
			return Quantity{Network: &v.network, Measured: v.path != ""}, nil
		case v.text == "nominal":
			return s.quantityIn(root, table+".nominal_impedance")
		case v.text == "termination":
			return s.quantityIn(root, strings.TrimSuffix(table, "telephone")+"loop.termination")
		}
	}
	owner, _ := keys.Find(root, path[:len(path)-1]) // the key was found in it
	if k, ok := owner.Table().Addr().Interface().(interface{ quantity(key string) Quantity }); ok {
		return k.quantity(f.Name), nil
	}
	return Quantity{}, nil
}

// quantity returns a constant of the named cable or loading.
func (k *cableKeys) quantity(key string) Quantity {
	loading, loaded := loadings[k.Loading]
	if key == "coil" && loaded {
		return Quantity{Network: &loading.Coil}
	}
	if x, ok := map[string]float64{
		"ohms_per_km": k.Cable.OhmsPerKm, "mh_per_km": k.Cable.MillihenriesPerKm, "us_per_km": k.Cable.MicrosiemensPerKm,
		"nf_per_km": k.Cable.NanofaradsPerKm, "coil_spacing_km": loading.SpacingKm,
	}[key]; ok {
		return Quantity{Number: &x}
	}
	return Quantity{}
}
