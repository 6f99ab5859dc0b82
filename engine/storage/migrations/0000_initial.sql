CREATE TABLE `aliases` (
	`name` text NOT NULL,
	`index_id` integer NOT NULL,
	`definition` text NOT NULL,
	PRIMARY KEY(`name`, `index_id`),
	FOREIGN KEY (`index_id`) REFERENCES `indices`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `aliases_by_index` ON `aliases` (`index_id`);--> statement-breakpoint
CREATE TABLE `columns` (
	`segment_id` integer NOT NULL,
	`name` text NOT NULL,
	`data` blob NOT NULL,
	PRIMARY KEY(`segment_id`, `name`),
	FOREIGN KEY (`segment_id`) REFERENCES `segments`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `indices` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`name` text NOT NULL,
	`settings` text NOT NULL,
	`mappings` text NOT NULL,
	`generation` integer DEFAULT 0 NOT NULL,
	`pending_since` integer,
	`sequence` integer DEFAULT 0 NOT NULL,
	`created_at` integer NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `indices_name_unique` ON `indices` (`name`);--> statement-breakpoint
CREATE TABLE `segments` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`index_id` integer NOT NULL,
	`row_count` integer NOT NULL,
	`bytes` integer NOT NULL,
	`summaries` text NOT NULL,
	`checksum` integer NOT NULL,
	`visible` integer NOT NULL,
	`deleted` blob,
	`pending_deleted` blob,
	FOREIGN KEY (`index_id`) REFERENCES `indices`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `segments_by_index` ON `segments` (`index_id`);--> statement-breakpoint
CREATE TABLE `templates` (
	`kind` text NOT NULL,
	`name` text NOT NULL,
	`body` text NOT NULL,
	PRIMARY KEY(`kind`, `name`)
);
