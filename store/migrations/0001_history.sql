CREATE TABLE `answers` (
	`system` text NOT NULL,
	`question` text NOT NULL,
	`stamp` text NOT NULL,
	`used_at` integer NOT NULL,
	`bytes` integer NOT NULL,
	`packed` blob NOT NULL,
	PRIMARY KEY(`system`, `question`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `answers_by_use` ON `answers` (`used_at`,`bytes`);--> statement-breakpoint
CREATE TABLE `digest_days` (
	`system` text NOT NULL,
	`day` integer NOT NULL,
	`revision` integer NOT NULL,
	`basis` text NOT NULL,
	`documents` integer NOT NULL,
	PRIMARY KEY(`system`, `day`),
	FOREIGN KEY (`system`,`day`) REFERENCES `day_changes`(`system`,`day`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `digest_parts` (
	`system` text NOT NULL,
	`day` integer NOT NULL,
	`kind` text NOT NULL,
	`packed` blob NOT NULL,
	PRIMARY KEY(`system`, `day`, `kind`),
	FOREIGN KEY (`system`,`day`) REFERENCES `digest_days`(`system`,`day`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `forecast_parts` (
	`system` text NOT NULL,
	`day` integer NOT NULL,
	`kind` text NOT NULL,
	`source` text NOT NULL,
	`print` text NOT NULL,
	`packed` blob NOT NULL,
	PRIMARY KEY(`system`, `kind`, `day`),
	FOREIGN KEY (`system`,`day`) REFERENCES `day_changes`(`system`,`day`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `districts` (
	`system` text NOT NULL,
	`name` text NOT NULL,
	`population` integer,
	`polygons` text NOT NULL,
	PRIMARY KEY(`system`, `name`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `change_periods` (
	`system` text NOT NULL,
	`first` integer NOT NULL,
	`last` integer NOT NULL,
	PRIMARY KEY(`system`, `first`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `station_spans` (
	`system` text NOT NULL,
	`station` text NOT NULL,
	`first` integer NOT NULL,
	`last` integer NOT NULL,
	`name` text,
	`lat` real,
	`lon` real,
	`capacity` integer,
	PRIMARY KEY(`system`, `station`, `first`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `station_spans_by_end` ON `station_spans` (`system`,`last`);--> statement-breakpoint
CREATE TABLE `archive_months` (
	`system` text NOT NULL,
	`network` text NOT NULL,
	`month` text NOT NULL,
	`stamp` text NOT NULL,
	`rows` integer,
	`credit` text NOT NULL,
	`licence` text NOT NULL,
	PRIMARY KEY(`system`, `network`, `month`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `archive_stations` (
	`system` text NOT NULL,
	`network` text NOT NULL,
	`theirs` text NOT NULL,
	`ours` text NOT NULL,
	PRIMARY KEY(`system`, `network`, `theirs`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `feed_facts` (
	`system` text PRIMARY KEY NOT NULL,
	`is_interval_chosen` integer DEFAULT false NOT NULL,
	`format` text,
	`ttl` integer DEFAULT 0 NOT NULL,
	`allowance` integer,
	`takes_any` text,
	`vehicle_kinds` text,
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `trip_days` (
	`system` text NOT NULL,
	`day` integer NOT NULL,
	`stamp` text NOT NULL,
	PRIMARY KEY(`system`, `day`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `trip_stations` (
	`system` text NOT NULL,
	`id` text NOT NULL,
	`version` text NOT NULL,
	`name` text,
	`lat` real,
	`lon` real,
	`first` integer NOT NULL,
	`last` integer NOT NULL,
	PRIMARY KEY(`system`, `id`, `version`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
ALTER TABLE `day_changes` ADD `unread_from` integer DEFAULT 0;--> statement-breakpoint
ALTER TABLE `day_changes` ADD `read_documents` integer;--> statement-breakpoint
ALTER TABLE `systems` ADD `zone_change` text;--> statement-breakpoint
ALTER TABLE `systems` ADD `overflow` integer DEFAULT false NOT NULL;