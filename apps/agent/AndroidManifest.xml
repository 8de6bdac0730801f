<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.dozefleet.agent">
  <uses-permission android:name="android.permission.INTERNET" />
  <uses-permission android:name="android.permission.ACCESS_NETWORK_STATE" />
  <uses-permission android:name="android.permission.RECEIVE_BOOT_COMPLETED" />
  <uses-permission android:name="android.permission.FOREGROUND_SERVICE" />
  <uses-permission android:name="android.permission.FOREGROUND_SERVICE_SPECIAL_USE" />
  <!-- The agent holds these two only once adb has granted them. -->
  <uses-permission android:name="android.permission.DUMP" />
  <uses-permission android:name="android.permission.WRITE_SECURE_SETTINGS" />

  <!-- A manifest cannot follow the configuration, so the core is what refuses plain HTTP. -->
  <application
      android:name=".AgentApplication"
      android:allowBackup="false"
      android:directBootAware="true"
      android:label="@string/name"
      android:networkSecurityConfig="@xml/network"
      android:usesCleartextTraffic="true">
    <meta-data android:name="android.content.APP_RESTRICTIONS" android:resource="@xml/configuration" />

    <activity android:name=".StatusScreen" android:exported="true">
      <intent-filter>
        <action android:name="android.intent.action.MAIN" />
        <category android:name="android.intent.category.LAUNCHER" />
      </intent-filter>
    </activity>

    <!--
      The shell holds DUMP, and no app can get it without adb.

      The activity needs a task that ends with it. If the status screen stayed in that task, a second `am start` would
      only bring it to the front, and its extras would be lost.
    -->
    <activity
        android:name=".Provision"
        android:excludeFromRecents="true"
        android:exported="true"
        android:launchMode="singleInstance"
        android:permission="android.permission.DUMP" />
    <receiver
        android:name=".HandoverReceiver"
        android:directBootAware="true"
        android:exported="true"
        android:permission="android.permission.DUMP" />

    <receiver android:name=".BootReceiver" android:directBootAware="true" android:exported="false">
      <intent-filter>
        <action android:name="android.intent.action.LOCKED_BOOT_COMPLETED" />
        <action android:name="android.intent.action.BOOT_COMPLETED" />
        <action android:name="android.intent.action.MY_PACKAGE_REPLACED" />
      </intent-filter>
    </receiver>

    <service
        android:name=".AgentService"
        android:directBootAware="true"
        android:exported="false"
        android:foregroundServiceType="specialUse">
      <property
          android:name="android.app.PROPERTY_SPECIAL_USE_FGS_SUBTYPE"
          android:value="Reports the power state of a managed device to its operator" />
    </service>
    <service
        android:name=".library.SyncJob"
        android:directBootAware="true"
        android:exported="false"
        android:permission="android.permission.BIND_JOB_SERVICE" />
  </application>
</manifest>
