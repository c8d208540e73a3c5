-- The settings of the site's guard, as an object. One that is missing has its default.
ALTER TABLE site_policies ADD guard jsonb NOT NULL DEFAULT '{}';
