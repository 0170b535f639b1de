//go:build gate

package gate

import (
	"fmt"
	"strconv"

	"github.com/pelletier/go-toml/v2"
)

// flatten returns each value by its dotted path. Strings are quoted, and the
// items of an array are numbered from 1.
func flatten(text string) (map[string]string, error) {
	var document map[string]any
	if err := toml.Unmarshal([]byte(text), &document); err != nil {
		return nil, err
	}
	values := map[string]string{}
	for key, value := range document {
		addValues(values, key, value)
	}
	return values, nil
}

func addValues(values map[string]string, path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, item := range value {
			addValues(values, path+"."+key, item)
		}
	case []any:
		values[path] = fmt.Sprintf("%d items", len(value))
		for i, item := range value {
			addValues(values, path+"."+strconv.Itoa(i+1), item)
		}
	case string:
		values[path] = strconv.Quote(value)
	default:
		values[path] = fmt.Sprint(value)
	}
}
