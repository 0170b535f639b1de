// Package tomlkeys lists what a TOML document says, whatever its layout.
package tomlkeys

import (
	"fmt"
	"strconv"

	"github.com/pelletier/go-toml/v2"
)

// Flatten returns each value by its dotted path. Strings are quoted, and the
// items of an array are numbered from 1.
func Flatten(text string) (map[string]string, error) {
	var document map[string]any
	if err := toml.Unmarshal([]byte(text), &document); err != nil {
		return nil, err
	}
	values := map[string]string{}
	for key, value := range document {
		add(values, key, value)
	}
	return values, nil
}

func add(values map[string]string, path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, item := range value {
			add(values, path+"."+key, item)
		}
	case []any:
		values[path] = fmt.Sprintf("%d items", len(value))
		for i, item := range value {
			add(values, path+"."+strconv.Itoa(i+1), item)
		}
	case string:
		values[path] = strconv.Quote(value)
	default:
		values[path] = fmt.Sprint(value)
	}
}
