package trace

import (
	"bytes"
	"encoding/json"
	"errors"
)

const (
	longLine       = 1024 * 1024 // the changes in a line this long are decoded in parts
	changesPerPart = 4096
)

func parseEvent(line []byte, part func([]Change)) (Event, error) {
	if part == nil || len(line) < longLine {
		var e Event
		err := json.Unmarshal(line, &e)
		return e, err
	}
	// Unmarshal checks a line's syntax before it decodes any, so no part comes from a line that was cut off.
	long := struct {
		Event
		Changes partDecoder `json:"changes"` // hides the Event's own
	}{Changes: partDecoder{part}}
	err := json.Unmarshal(line, &long)
	return long.Event, err
}

// A partDecoder passes on an array of changes in parts while it decodes the array.
type partDecoder struct{ part func([]Change) }

func (d *partDecoder) UnmarshalJSON(array []byte) error {
	in := json.NewDecoder(bytes.NewReader(array))
	opening, err := in.Token()
	if err != nil || opening == nil {
		return err
	}
	if opening != json.Delim('[') {
		return errors.New("its changes are not an array")
	}
	var changes []Change
	for in.More() {
		var c Change
		if err := in.Decode(&c); err != nil {
			return err
		}
		changes = append(changes, c)
		if len(changes) == changesPerPart || !in.More() {
			d.part(changes)
			changes = nil
		}
	}
	return nil
}
