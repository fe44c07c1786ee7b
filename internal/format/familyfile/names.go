package familyfile

import "context"

// firstFamily is the name that chooses the first one. No file can hold it.
const firstFamily = "\x00"

// Names lists the families that Read can choose from.
func Names(ctx context.Context, path string) ([]string, error) {
	file, err := Read(ctx, path, firstFamily)
	if err != nil {
		return nil, err
	}
	return append([]string{file.Family.Origin.Name}, file.Family.Origin.Siblings...), nil
}
