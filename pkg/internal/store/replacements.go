package store

import (
	"context"
	"reflect"

	"gorm.io/gorm/schema"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

func init() { schema.RegisterSerializer("replacements", replacements{}) }

// replacements tells GORM the stored form of model.Replacements.
type replacements struct{}

func (replacements) Scan(ctx context.Context, field *schema.Field, row reflect.Value, stored any) error {
	return field.ReflectValueOf(ctx, row).Addr().Interface().(*model.Replacements).Scan(stored)
}

func (replacements) Value(_ context.Context, _ *schema.Field, _ reflect.Value, value any) (any, error) {
	return value.(model.Replacements).String(), nil
}
