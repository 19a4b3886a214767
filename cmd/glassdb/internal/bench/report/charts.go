package report

import (
	"fmt"
	"image/color"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

var ink = color.RGBA{R: 0x2a, G: 0x6f, B: 0x97, A: 0xff}

const chartWidth = 17 * vg.Centimeter

// point is one labelled measurement.
type point struct {
	label string
	value float64
}

// barChart draws a horizontal bar for each point, the first on top, with its value beside it.
func (s *suite) barChart(file, title, axis, format string, points []point) error {
	var names []string
	var values plotter.Values
	var figures plotter.XYLabels
	for _, p := range slices.Backward(points) {
		figures.XYs, figures.Labels = append(figures.XYs, plotter.XY{X: p.value, Y: float64(len(names))}), append(figures.Labels, fmt.Sprintf(format, p.value))
		names, values = append(names, p.label), append(values, p.value)
	}
	bars, err := plotter.NewBarChart(values, 12*vg.Points(1))
	if err != nil {
		return err
	}
	labels, err := plotter.NewLabels(figures)
	if err != nil {
		return err
	}
	bars.Horizontal, bars.Color, bars.LineStyle.Width, labels.Offset = true, ink, 0, vg.Point{X: 4, Y: -3}
	p := newPlot(title, axis, "")
	p.Add(bars, labels)
	p.NominalY(names...)
	p.X.Min, p.X.Max = 0, 1.12*slices.Max(values)
	return p.Save(chartWidth, vg.Length(len(points))*0.7*vg.Centimeter+2.5*vg.Centimeter, filepath.Join(s.Out, file+".svg"))
}

// timeChart draws a quantity over the seconds of a run.
func (s *suite) timeChart(file, title, axis string, samples plotter.XYs) error {
	line, err := plotter.NewLine(samples)
	if err != nil {
		return err
	}
	line.Color, line.Width = ink, 1.5
	p := newPlot(title, "seconds", axis)
	p.Add(plotter.NewGrid(), line)
	p.X.Min, p.Y.Min, p.Y.Max = 0, 0, 1.1*p.Y.Max
	return p.Save(chartWidth, 7*vg.Centimeter, filepath.Join(s.Out, file+".svg"))
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding, p.X.Label.Text, p.Y.Label.Text = title, 8, x, y
	return p
}
