package sql

import (
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/internal/types"
)

const showAll = "all"

func textColumns(names ...string) []run.Column {
	columns := make([]run.Column, len(names))
	for i, name := range names {
		columns[i] = run.Column{Name: name, Type: types.Of(types.Text)}
	}
	return columns
}

func (s *Session) showColumns(name string) ([]run.Column, error) {
	if name == showAll {
		return textColumns("name", "setting", "description"), nil
	}
	if _, err := s.settings.Show(name); err != nil {
		return nil, err
	}
	d, err := settings.Find(name)
	if err != nil {
		return nil, err
	}
	return textColumns(d.Name), nil
}

func (s *Session) show(name string) (run.Result, error) {
	if name != showAll {
		text, err := s.settings.Show(name)
		return run.Listed("SHOW", [][]types.Value{{types.NewText(text)}}), err
	}
	var rows [][]types.Value
	for _, setting := range (host{s}).Settings() {
		text, err := s.settings.Show(setting.Name)
		if err != nil {
			return nil, err
		}
		rows = append(rows, []types.Value{types.NewText(setting.Name), types.NewText(text), types.NewText(setting.Description)})
	}
	return run.Listed("SHOW", rows), nil
}

func (h host) Settings() (all []run.Setting) {
	state, boot := &h.s.settings, h.s.engine.defaults
	for _, d := range settings.All() {
		if d.Hidden {
			continue
		}
		row := run.Setting{
			Name: d.Name, Value: state.Text(d), Unit: d.Unit, Category: "Client Connection Defaults", Description: d.Description,
			Context: "user", Type: d.Type, Source: "default", Choices: d.Choices, Boot: boot.Text(d), Reset: state.Initial().Text(d),
		}
		if d.Fixed {
			row.Category, row.Context = "Preset Options", "internal"
		}
		if d.Type == "integer" || d.Type == "real" {
			row.Min, row.Max = settings.FormatNumber(d.Min), settings.FormatNumber(d.Max)
		}
		if row.Value != row.Reset {
			row.Source = "session"
		} else if row.Value != row.Boot {
			row.Source = "client"
		}
		all = append(all, row)
	}
	return all
}
