CREATE TABLE `day_changes` (
	`system` text NOT NULL,
	`day` integer NOT NULL,
	`revision` integer NOT NULL,
	`digested_revision` integer,
	`changed_from` integer,
	PRIMARY KEY(`system`, `day`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `polls` (
	`id` integer PRIMARY KEY NOT NULL,
	`system` text NOT NULL,
	`at` integer NOT NULL,
	`duration` integer NOT NULL,
	`outcome` text NOT NULL,
	`stations` integer NOT NULL,
	`dropped` integer NOT NULL,
	`message` text,
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `polls_by_system` ON `polls` (`system`,`id`);--> statement-breakpoint
CREATE TABLE `requests` (
	`host` text NOT NULL,
	`at` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `schedules` (
	`system` text PRIMARY KEY NOT NULL,
	`due_at` integer DEFAULT 0 NOT NULL,
	`blocked_until` integer DEFAULT 0 NOT NULL,
	`failures` integer DEFAULT 0 NOT NULL,
	`lease_holder` text,
	`lease_until` integer DEFAULT 0 NOT NULL,
	`claimed_time` integer,
	`counts_digest` text,
	`counts_changed_at` integer,
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `stations` (
	`system` text NOT NULL,
	`id` text NOT NULL,
	`name` text,
	`lat` real,
	`lon` real,
	`capacity` integer,
	PRIMARY KEY(`system`, `id`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `systems` (
	`id` text PRIMARY KEY NOT NULL,
	`name` text NOT NULL,
	`timezone` text NOT NULL,
	`centre` text,
	`feed` text,
	`every` integer DEFAULT 60000 NOT NULL,
	`keep` integer,
	`gap_limit` integer DEFAULT 5400000 NOT NULL,
	`simulated` integer DEFAULT false NOT NULL,
	`credit` text,
	`licence` text,
	`mappings` text,
	`revision` integer DEFAULT 0 NOT NULL
);
--> statement-breakpoint
CREATE TABLE `zones` (
	`system` text NOT NULL,
	`name` text NOT NULL,
	`area` text NOT NULL,
	PRIMARY KEY(`system`, `name`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
